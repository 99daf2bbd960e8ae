package config

import (
	"reflect"
	"strings"
)

// DecodeWords fills a struct from text such as "signal=irq stuck=0", which needs
// no quotes within a flag. A key with no value is true.
func DecodeWords(text string, into any) error {
	root := &node{kind: table}
	for word := range strings.FieldsSeq(text) {
		key, value, found := strings.Cut(word, "=")
		if !found {
			value = "true"
		}
		root.keys, root.items = append(root.keys, &node{kind: scalar, text: key}), append(root.items, &node{kind: scalar, text: value})
	}
	return new(decoder).decode(root, reflect.ValueOf(into).Elem(), "")
}
