/* The most work of a crossover that its caller can do without. 0 stands for no limit. */
#ifndef PERIGEE_SIMPLEX_CAP_H
#define PERIGEE_SIMPLEX_CAP_H

typedef struct {
    double total;
    /* The steps that mend what the pushes leave may take this, and as much again as the pushes did,
     * since a later crossover would have to repeat those. */
    double mending;
} CrossoverCap;

#endif
