#include "io/models/mps_keywords.h"

#include "base/compiler.h"

static const MpsKeyword keywords[] = {
    {"NAME", NAME, NULL},
    {"OBJSENSE", OBJSENSE, NULL},
    {"OBJSENS", OBJSENSE, NULL},
    {"OBJNAME", OBJNAME, NULL},
    {"ROWS", ROWS, NULL},
    {"LAZYCONS", ROWS, NULL},
    {"COLUMNS", COLUMNS, NULL},
    {"RHS", RHS, NULL},
    {"RANGES", RANGES, NULL},
    {"BOUNDS", BOUNDS, NULL},
    {"QUADOBJ", QUADOBJ, NULL},
    {"QUADS", QUADOBJ, NULL},
    {"HESSIAN", QUADOBJ, NULL},
    {"QMATRIX", QMATRIX, NULL},
    {"QSECTION", QSECTION, NULL},
    {"ENDATA", ENDATA, NULL},
    {"QCMATRIX", UNSUPPORTED, "quadratic constraints"},
    {"CSECTION", UNSUPPORTED, "conic constraints"},
    {"SOS", UNSUPPORTED, "special ordered sets (SOS)"},
    {"SETS", UNSUPPORTED, "special ordered sets (SOS)"},
    {"INDICATORS", UNSUPPORTED, "indicator constraints"},
    {"GENCONS", UNSUPPORTED, "general constraints"},
    {"PWLOBJ", UNSUPPORTED, "piecewise-linear objectives"},
    {"USERCUTS", UNSUPPORTED, "user cuts"},
    {"TIME", UNSUPPORTED, "stochastic programs (SMPS)", true},
    {"STOCH", UNSUPPORTED, "stochastic programs (SMPS)", true},
};

const MpsKeyword *mps_keyword(Span word) {
    for (int k = 0; k < COUNT_OF(keywords); k++)
        if (span_is(word, keywords[k].word))
            return &keywords[k];
    return NULL;
}
