#include "io/output/vtk.h"

#include <stdarg.h>

static const struct {
    const char *name;
    size_t size;
} types[] = {
    [VTK_FLOAT32] = {"Float32", 4}, [VTK_FLOAT64] = {"Float64", 8}, [VTK_INT64] = {"Int64", 8}};

void vtk_xml(VtkFile *file, const char *format, ...) {
    if (!file->stream)
        return;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(file->stream, format, arguments);
    va_end(arguments);
    fputc('\n', file->stream);
}

VtkFile vtk_begin(FILE *stream, const char *type, const char *attributes, bool converged) {
    VtkFile file = {.stream = stream};
    vtk_xml(&file, "<?xml version=\"1.0\"?>");
    vtk_xml(&file, "<VTKFile type=\"%s\" version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\">",
            type, __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian");
    vtk_xml(&file, "<%s %s>", type, attributes);
    vtk_xml(&file,
            "<FieldData><DataArray type=\"Int32\" Name=\"converged\" NumberOfTuples=\"1\" "
            "format=\"ascii\">%d</DataArray></FieldData>",
            converged);
    return file;
}

int vtk_declare(VtkFile *file, const char *name, VtkType type, int components, size_t tuples) {
    vtk_xml(file,
            "<DataArray type=\"%s\" Name=\"%s\" NumberOfComponents=\"%d\" format=\"appended\" "
            "offset=\"%llu\"/>",
            types[type].name, name, components, (unsigned long long)file->size);
    const int array = file->count++;
    file->arrays[array].type = type;
    file->arrays[array].offset = file->size;
    file->arrays[array].bytes = tuples * components * types[type].size;
    file->size += sizeof(uint64_t) + file->arrays[array].bytes;
    return array;
}

static void seek(const VtkFile *file, uint64_t offset) {
    fseeko(file->stream, file->start + (off_t)offset, SEEK_SET);
}

void vtk_end(VtkFile *file, const char *type) {
    if (!file->stream)
        return;
    fprintf(file->stream, "</%s>\n<AppendedData encoding=\"raw\">\n_", type);
    file->start = ftello(file->stream);
    for (int array = 0; array < file->count; array++) {
        seek(file, file->arrays[array].offset);
        fwrite(&file->arrays[array].bytes, sizeof(uint64_t), 1, file->stream);
    }
    seek(file, file->size);
    vtk_xml(file, "\n</AppendedData>\n</VTKFile>");
}

void vtk_fill(VtkFile *file, int array, size_t first, size_t count, const double *values) {
    if (!file->stream)
        return;
    enum {
        CHUNK = 1024
    };
    union {
        float float32[CHUNK];
        double float64[CHUNK];
        int64_t int64[CHUNK];
    } chunk;
    const VtkType type = file->arrays[array].type;
    seek(file, file->arrays[array].offset + sizeof(uint64_t) + first * types[type].size);
    for (size_t done = 0; done < count; done += CHUNK) {
        const size_t length = PetscMin(count - done, CHUNK);
        for (size_t i = 0; i < length; i++)
            if (type == VTK_FLOAT32)
                chunk.float32[i] = (float)values[done + i];
            else if (type == VTK_FLOAT64)
                chunk.float64[i] = values[done + i];
            else
                chunk.int64[i] = (int64_t)values[done + i];
        fwrite(&chunk, types[type].size, length, file->stream);
    }
}
