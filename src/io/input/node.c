#include "io/input/node.h"

#include "io/input/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

Node *node_create(NodeKind kind, const char *text, const char *source, int line) {
    Node *node = malloc(sizeof *node);
    if (!node)
        return NULL;
    *node = (Node){.kind = kind, .text = strdup(text), .source = source, .line = line};
    if (node->text)
        return node;
    free(node);
    return NULL;
}

void node_destroy(Node *node) {
    if (!node)
        return;
    for (int i = 0; i < node->count; i++)
        node_destroy(node->children[i]);
    free(node->children);
    free(node->key);
    free(node->text);
    free(node);
}

Node *node_copy(const Node *node) {
    Node *copy = node_create(node->kind, node->text, node->source, node->line);
    for (int i = 0; copy && i < node->count; i++) {
        const Node *child = node->children[i];
        if (node_attach(copy, child->key, node_copy(child), NULL) != IONCLOUD_OK) {
            node_destroy(copy);
            return NULL;
        }
    }
    return copy;
}

static int index_in_parent(const Node *node) {
    int index = 0;
    while (node->parent->children[index] != node)
        index++;
    return index;
}

static bool make_room(Node *parent) {
    if (parent->count < parent->capacity)
        return true;
    const int capacity = 2 * parent->capacity + 4;
    Node **children = realloc(parent->children, capacity * sizeof(Node *));
    if (children) {
        parent->children = children;
        parent->capacity = capacity;
    }
    return children != NULL;
}

Status node_attach(Node *parent, const char *key, Node *child, Error *error) {
    if (child && key)
        child->key = strdup(key);
    if (!child || (key && !child->key) || !make_room(parent)) {
        node_destroy(child);
        return OUT_OF_MEMORY(error);
    }
    for (char *letter = child->key; letter && *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);
    Node *old = key ? node_find(parent, key) : NULL;
    child->parent = parent;
    parent->children[old ? index_in_parent(old) : parent->count++] = child;
    node_destroy(old);
    return IONCLOUD_OK;
}

void node_remove(Node *child) {
    Node *parent = child->parent;
    const int index = index_in_parent(child);
    memmove(&parent->children[index], &parent->children[index + 1],
            (--parent->count - index) * sizeof(Node *));
    node_destroy(child);
}

Node *node_find(const Node *map, const char *key) {
    for (int i = 0; map && map->kind == NODE_MAP && i < map->count; i++)
        if (map->children[i]->key && strcasecmp(map->children[i]->key, key) == 0)
            return map->children[i];
    return NULL;
}

const Node *node_search(const Node *node, const char *key) {
    const Node *found = node_find(node, key);
    for (int i = 0; node && !found && i < node->count; i++)
        found = node_search(node->children[i], key);
    return found;
}

long node_size(const Node *node) {
    long size = 1;
    for (int i = 0; i < node->count; i++)
        size += node_size(node->children[i]);
    return size;
}

static void append_path(const Node *node, char *path, size_t size) {
    if (!node->parent)
        return;
    append_path(node->parent, path, size);
    if (node->key)
        append(path, size, "%s%.60s", node->parent->parent ? "." : "", node->key);
    else
        append(path, size, "[%d]", index_in_parent(node));
}

void node_blame(const Node *node, Error *error, const char *format, ...) {
    char place[32] = "", path[200] = "", message[sizeof error->message];
    if (node->line > 0)
        snprintf(place, sizeof place, ":%d", node->line);
    append_path(node, path, sizeof path);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    error_set(error, "%s%s: %s%s%s", node->source, place, path, path[0] ? ": " : "", message);
    if (error)
        text_make_printable(error->message);
}
