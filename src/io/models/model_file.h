/* Models in MPS, QPS, CPLEX LP and .nl files. docs/formats.md gives the rules for each dialect. */
#ifndef PERIGEE_IO_MODELS_MODEL_FILE_H
#define PERIGEE_IO_MODELS_MODEL_FILE_H

#include "io/models/formats.h"

/* Each makes a model, which the caller frees whether or not it succeeds. */
bool model_load(Model *model, const char *path, Reading reading);
/* Tells the format from the content. */
bool model_read(Model *model, const Text *text, Reading reading);

/* A usage error unless the path names a format that can be written, or a device. */
bool model_path_is_known(const char *path, Error *error);
/* In LP format for .lp, and otherwise as MPS. The model must have names. */
bool model_save(const Model *model, const char *path, Error *error);

#endif
