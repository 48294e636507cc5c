#include "io/output/fields.h"

#include "io/output/vtk.h"
#include "model/vector.h"

static const double default_resolution = 16;
/* Debye lengths past the spheres. Less than 0.3% of a linear cloud's charge lies beyond. */
static const double default_reach = 8;
/* A cluster that would have more nodes than this gets a lower resolution, unless one is set. */
static const double most_default_nodes = 2e7;

static double node_count(const Axis axes[3]) {
    return (double)axes[0].count * axes[1].count * axes[2].count;
}

/* The axes are the user's, measured from the cluster's origin. */
static PetscErrorCode create_axes(const Study *study, int point, Axis axes[3]) {
    PetscFunctionBeginUser;
    const Layout *solver = study->functional->layout(study->functional);
    const Mesh *mesh = &study->job->mesh;
    Ball *balls = NULL;
    PetscCall(PetscMalloc1(solver->ball_count, &balls));
    for (int i = 0; i < solver->ball_count; i++) {
        balls[i] = solver->balls[i];
        add_scaled(study->job->points[point].spheres[i].centre, -1, study->cluster.frame.origin,
                   balls[i].centre);
    }
    Layout layout;
    PetscCall(layout_create(balls, solver->ball_count, solver->decay_length, LAYOUT_FOR_VIEWING,
                            &layout));
    PetscCall(PetscFree(balls));
    const int ranks[3] = {1, 1, 1};
    const double reach = mesh->field_reach > 0 ? mesh->field_reach : default_reach;
    const bool chosen = mesh->field_resolution > 0;
    double resolution = chosen ? mesh->field_resolution : default_resolution;
    PetscCall(layout_axes(&layout, ranks, resolution, reach, 0, axes));
    if (!chosen && node_count(axes) > most_default_nodes) {
        resolution *= cbrt(most_default_nodes / node_count(axes));
        for (int k = 0; k < 3; k++)
            PetscCall(axis_destroy(&axes[k]));
        PetscCall(layout_axes(&layout, ranks, resolution, reach, 0, axes));
    }
    PetscCall(layout_destroy(&layout));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* The fields are arrays 0 onward. `scratch` has room for an axis. */
static VtkFile write_header(const Axis axes[3], const double origin[3], const FieldList *fields,
                            bool converged, FILE *stream, double *scratch) {
    char extent[96];
    snprintf(extent, sizeof extent, "WholeExtent=\"0 %d 0 %d 0 %d\"", axes[0].count - 1,
             axes[1].count - 1, axes[2].count - 1);
    VtkFile file = vtk_begin(stream, "RectilinearGrid", extent, converged);
    vtk_xml(&file, "<Piece %s>", extent + strlen("Whole"));
    vtk_xml(&file, "<PointData Scalars=\"%s\">", fields->names[fields->shown]);
    for (int f = 0; f < fields->count; f++)
        vtk_declare(&file, fields->names[f], VTK_FLOAT32, 1, (size_t)node_count(axes));
    vtk_xml(&file, "</PointData>\n<Coordinates>");
    static const char *const names[3] = {"x_nm", "y_nm", "z_nm"};
    for (int k = 0; k < 3; k++)
        vtk_declare(&file, names[k], VTK_FLOAT64, 1, axes[k].count);
    vtk_xml(&file, "</Coordinates>\n</Piece>");
    vtk_end(&file, "RectilinearGrid");
    for (int k = 0; k < 3; k++) {
        for (int i = 0; i < axes[k].count; i++)
            scratch[i] = origin[k] + axes[k].nodes[i];
        vtk_fill(&file, fields->count + k, 0, axes[k].count, scratch);
    }
    return file;
}

static void warn_if_unresolved(const Study *study, int point, const FieldList *fields,
                               double total) {
    const double missing = fabs(total - fields->conserved_total);
    if (missing > 0.05 * fields->conserved_scale && fields->conserved_scale > 0)
        job_say(study->job, IONCLOUD_WARNING,
                "point %d: on the output grid %s sums to %.4g, where the solution has %.4g. Raise "
                "mesh.field_resolution or mesh.field_reach to draw it all; the energies do not "
                "depend on them",
                point, fields->names[fields->conserved], total, fields->conserved_total);
}

PetscErrorCode cloud_write(const Study *study, int point, bool converged, FILE *stream) {
    PetscFunctionBeginUser;
    const Frame *frame = &study->cluster.frame;
    const Functional *functional = study->functional;
    FieldList fields, unused;
    Axis axes[3];
    functional->list_fields(functional, &fields, &unused);
    PetscCall(create_axes(study, point, axes));

    const size_t row = axes[0].count, plane = row * axes[1].count;
    double *positions = NULL, *values = NULL, total = 0;
    PetscCall(PetscMalloc2(3 * plane + axes[2].count, &positions, fields.count * plane, &values));
    VtkFile file = write_header(axes, frame->origin, &fields, converged, stream, positions);
    for (int k = 0; k < axes[2].count; k++) {
        job_say(study->job, IONCLOUD_PROGRESS, "point %d of %d: fields, %d%%", point + 1,
                study->job->point_count, 100 * k / axes[2].count);
        for (size_t n = 0; n < plane; n++) {
            const double x[3] = {axes[0].nodes[n % row], axes[1].nodes[n / row], axes[2].nodes[k]};
            for (int axis = 0; axis < 3; axis++)
                positions[3 * n + axis] = dot(frame->axes[axis], x);
        }
        PetscCall(functional->sample_volume(functional, (int)plane, positions, values));
        for (int f = 0; f < fields.count; f++)
            vtk_fill(&file, f, k * plane, plane, values + f * plane);
        for (size_t n = 0; n < plane; n++)
            total += values[fields.conserved * plane + n] * axes[0].widths[n % row] *
                     axes[1].widths[n / row] * axes[2].widths[k];
    }
    warn_if_unresolved(study, point, &fields, total);
    PetscCall(PetscFree2(positions, values));
    for (int k = 0; k < 3; k++)
        PetscCall(axis_destroy(&axes[k]));
    PetscFunctionReturn(PETSC_SUCCESS);
}
