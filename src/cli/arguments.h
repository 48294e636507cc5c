/* The command line. */
#pragma once

#include <ioncloud/ioncloud.h>

typedef enum {
    COMMAND_HELP,
    COMMAND_VERSION,
    COMMAND_RUN,
    COMMAND_CHECK
} Command;

typedef struct {
    Command command;
    const char *run_file;
    const char *directory;
    char default_directory[300];
    bool json, force;
    const char **overrides; /* ends with NULL */
    int petsc_count;
    char **petsc; /* the program's name, and then PETSc's options */
} Arguments;

extern const char usage[];

/* Destroy the arguments even after a failure. */
ioncloud_status arguments_parse(int argc, char **argv, Arguments *arguments, ioncloud_error *error);
void arguments_destroy(Arguments *arguments);
