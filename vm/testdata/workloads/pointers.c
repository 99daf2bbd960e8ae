// Pointer chasing: a shuffled ring, and a treap that recursion builds.
#include "random.h"

struct node { struct node *child[2]; uint32_t key, rank; };

enum { NODES = 1 << 16 };
static struct node nodes[NODES];

static uint32_t ring(void) {
	for (int i = 0; i < NODES; i++) nodes[i] = (struct node){{&nodes[i]}, next()};
	for (int i = NODES - 1; i > 0; i--) {
		struct node *other = &nodes[next() % i], *after = other->child[0];
		other->child[0] = nodes[i].child[0];
		nodes[i].child[0] = after;
	}
	uint32_t sum = 0;
	struct node *at = nodes;
	for (int i = 0; i < ROUNDS(20000000); i++, at = at->child[0]) sum += at->key;
	return sum;
}

static struct node *insert(struct node *tree, struct node *leaf) {
	if (!tree) return leaf;
	int side = leaf->key > tree->key;
	struct node *child = tree->child[side] = insert(tree->child[side], leaf);
	if (child->rank <= tree->rank) return tree;
	tree->child[side] = child->child[!side];
	child->child[!side] = tree;
	return child;
}

static uint32_t hash(const struct node *tree) {
	return tree ? hash(tree->child[0]) * 31 + hash(tree->child[1]) * 17 + tree->key : 1;
}

static uint32_t treap(void) {
	uint32_t sum = 0;
	for (int round = 0; round < ROUNDS(16); round++) {
		struct node *tree = 0;
		for (int i = 0; i < NODES; i++) {
			nodes[i] = (struct node){.key = next()};
			nodes[i].rank = next();
			tree = insert(tree, &nodes[i]);
		}
		sum += hash(tree);
	}
	return sum;
}

int main(void) {
	show("ring", ring());
	show("treap", treap());
	return 0;
}
