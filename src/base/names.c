#include "base/names.h"

#include <stdio.h>

typedef struct NameSlot {
    uint32_t hash;
    int number_plus_one; /* 0 marks an empty slot */
} Slot;

static uint64_t load(const char *bytes, size_t count) {
    uint64_t word = 0;
    memcpy(&word, bytes, count);
    return word;
}

static uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
    return hash ^ (hash >> 32);
}

/* Reads whole words, the last one overlapping its neighbour, so that no loop runs over bytes. */
static uint32_t hash_of(Span name) {
    const char *p = name.text;
    int n = name.length;
    uint64_t hash = (uint64_t)n;
    if (n >= 8) {
        for (int k = 0; k + 8 < n; k += 8)
            hash = mix(hash, load(p + k, 8));
        hash = mix(hash, load(p + n - 8, 8));
    } else if (n >= 4) {
        hash = mix(hash, load(p, 4) << 32 | load(p + n - 4, 4));
    } else if (n > 0) {
        hash = mix(hash, load(p, 1) << 24 | load(p + n / 2, 1) << 16 | load(p + n - 1, 1) << 8);
    }
    return (uint32_t)mix(hash, 0);
}

/* The slot that holds the name, or the empty one where it belongs. */
static Slot *slot_for(const Names *names, Span name, uint32_t hash) {
    for (uint32_t k = hash;; k++) {
        Slot *slot = &names->slot[k & names->slot_mask];
        if (!slot->number_plus_one ||
            (slot->hash == hash && span_equal(names_span(names, slot->number_plus_one - 1), name)))
            return slot;
    }
}

/* Keeps the table at most half full. */
static bool make_slot(Names *names) {
    size_t old_size = names->slot ? (size_t)names->slot_mask + 1 : 0;
    if (2 * ((size_t)names->count + 1) <= old_size)
        return true;
    size_t size = old_size == 0 ? 256 : old_size * (old_size < 65536 ? 4 : 2);
    Slot *slot = NEW(&names->pool, Slot, size);
    if (!slot)
        return false;
    uint32_t mask = (uint32_t)(size - 1);
    for (size_t old = 0; old < old_size; old++) {
        if (!names->slot[old].number_plus_one)
            continue;
        uint32_t k = names->slot[old].hash;
        while (slot[k & mask].number_plus_one)
            k++;
        slot[k & mask] = names->slot[old];
    }
    pool_release(&names->pool, names->slot);
    names->slot = slot;
    names->slot_mask = mask;
    return true;
}

static bool store(Names *names, Span name) {
    size_t used = names->count ? names->offset[names->count] : 0, length = (size_t)name.length;
    if (!RESERVE(&names->pool, names->text, names->text_capacity, used + length + 1) ||
        !RESERVE(&names->pool, names->offset, names->offset_capacity, names->count + 2))
        return false;
    if (length > 0)
        memcpy(names->text + used, name.text, length);
    names->text[used + length] = '\0';
    names->offset[names->count++] = used;
    names->offset[names->count] = used + length + 1;
    return true;
}

int names_find(const Names *names, Span name) {
    return names->slot ? slot_for(names, name, hash_of(name))->number_plus_one - 1 : -1;
}

int names_intern(Names *names, Span name) {
    if (!make_slot(names))
        return -1;
    uint32_t hash = hash_of(name);
    Slot *slot = slot_for(names, name, hash);
    if (!slot->number_plus_one) {
        if (!store(names, name))
            return -1;
        *slot = (Slot){hash, names->count};
    }
    return slot->number_plus_one - 1;
}

bool names_append(Names *names, Span name) {
    int before = names->count, number = names_intern(names, name);
    return number == before || (number >= 0 && store(names, name));
}

bool names_number(Names *names, const char *prefix, int count) {
    while (names->count < count) {
        char name[48];
        snprintf(name, sizeof name, "%.32s%d", prefix, names->count + 1);
        if (!names_append(names, span_of(name)))
            return false;
    }
    return true;
}

bool names_copy(Names *copy, const Names *names) {
    if (names->count == 0)
        return true;
    Pool *pool = &copy->pool;
    copy->text = COPY(pool, names->text, copy->text_capacity = names->offset[names->count]);
    copy->offset = COPY(pool, names->offset, copy->offset_capacity = (size_t)names->count + 1);
    copy->slot = COPY(pool, names->slot, (size_t)names->slot_mask + 1);
    copy->slot_mask = names->slot_mask;
    copy->count = pool->failed ? 0 : names->count;
    return !pool->failed;
}

void names_free(Names *names) {
    pool_free(&names->pool);
    *names = (Names){0};
}

bool names_equal(const Names *a, const Names *b) {
    for (int k = 0; a->count == b->count && k < a->count; k++)
        if (!span_equal(names_span(a, k), names_span(b, k)))
            return false;
    return a->count == b->count;
}
