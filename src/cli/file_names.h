/* Output files for each model: a {} in a name stands for the model's file name without its folder
 * and extensions. */
#ifndef PERIGEE_CLI_FILE_NAMES_H
#define PERIGEE_CLI_FILE_NAMES_H

#include "base/error.h"
#include "base/pool.h"
#include <string.h>

static inline bool is_for_each_model(const char *pattern) {
    return pattern && strstr(pattern, "{}");
}

/* NULL when memory runs out. */
const char *file_for_model(const char *pattern, const char *model, Pool *pool);
/* A usage error if two of the models would get the same file. */
bool models_have_own_files(const char *const *models, int count, Error *error);

#endif
