#include "methods/quantities.h"

#include "base/compiler.h"
#include <stddef.h>

static const char *const directions[] = {"e-method", "ho-kashyap", "none"};

const QuantitySpec quantity_specs[QUANTITY_KEYS] = {
    [LOG_EPSILON] = {"epsilon", QUANTITY_REAL},
    [LOG_GAMMA] = {"gamma", QUANTITY_REAL},
    [LOG_DUAL_OBJECTIVE] = {"dual_objective", QUANTITY_REAL},
    [LOG_ALPHA] = {"alpha", QUANTITY_REAL},
    [LOG_DAMPED] = {"damped", QUANTITY_TRUTH},
    [LOG_MU] = {"mu", QUANTITY_REAL},
    [LOG_MERIT] = {"merit", QUANTITY_REAL},
    [LOG_NEGATIVE] = {"negative", QUANTITY_COUNT},
    [LOG_INFEASIBILITY] = {"infeasibility", QUANTITY_REAL},
    [LOG_SWEEPS] = {"sweeps", QUANTITY_COUNT},
    [LOG_FACE] = {"face", QUANTITY_COUNT},
    [LOG_CANDIDATES] = {"candidates", QUANTITY_COUNT},
    [LOG_ACTIVE] = {"active", QUANTITY_COUNT},
    [LOG_ENTERING] = {"entering", QUANTITY_VARIABLE},
    [LOG_LEAVING] = {"leaving", QUANTITY_VARIABLE},
    [LOG_CRITICAL] = {"critical", QUANTITY_VARIABLE},
    [LOG_DIRECTION] = {"direction", QUANTITY_CHOICE, directions},
    [LOG_RADIUS] = {"radius", QUANTITY_REAL},
    [LOG_TOUCHING] = {"touching", QUANTITY_COUNT},
    [LOG_BLOCKING] = {"blocking", QUANTITY_VARIABLE},
    [LOG_BIG_M] = {"big_m", QUANTITY_REAL},
    [LOG_ROUND] = {"round", QUANTITY_COUNT},
};

Quantity *quantities_find(Quantities *list, QuantityKey key) {
    for (int k = 0; k < MAX_QUANTITIES; k++)
        if (list->item[k].key == key)
            return &list->item[k];
    return NULL;
}

void quantities_add(Quantities *list, QuantityKey key, double value) {
    Quantity *place = quantities_find(list, NO_QUANTITY);
    assert(place);
    if (place)
        *place = (Quantity){key, value};
}

void quantities_rename(Quantities *list, int (*map)(const void *state, int logged),
                       const void *state) {
    for (Quantity *it = list->item; it < list->item + MAX_QUANTITIES; it++)
        if (quantity_specs[it->key].kind == QUANTITY_VARIABLE && it->value != 0)
            it->value = map(state, (int)it->value);
}
