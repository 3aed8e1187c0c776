/* The algorithm of Ho and Kashyap (1965) for a system of strict inequalities, Ae > 0. */
#ifndef PERIGEE_METHODS_LDP_CUT_HO_KASHYAP_H
#define PERIGEE_METHODS_LDP_CUT_HO_KASHYAP_H

typedef enum { HO_KASHYAP_FOUND, HO_KASHYAP_NONE, HO_KASHYAP_NO_MEMORY } HoKashyapResult;

/* A is column-major. NONE means that the system is inconsistent, or too nearly so to tell. */
HoKashyapResult ho_kashyap(int rows, int cols, const double *a, double *e);

#endif
