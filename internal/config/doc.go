// Package config fills a struct from a YAML, TOML or JSON file, from flags and
// from RISER_* variables, so that each setting is declared once, by its tags:
//
//	key   its name and then its other spellings, as in "card,cards"
//	as    "path": relative to the file that gives it
//	      "card": a path too, unless it can only be a name
//	      "size": a number of bytes, written in MiB or with a unit
//	of    the values allowed, as in "native,interp"
//	arg   what the flag's help calls its value
//	short the flag's one-letter form
//	help  the flag's help; a key with none has no flag
//
// A field may be a string, a bool, an integer, a float64, an
// encoding.TextUnmarshaler, or a pointer, slice, string-keyed map or struct of
// these. A single value stands for a list of one, and NAME=VALUE for an entry of
// a map. Keys are the same in any letter case, and with _ for -.
package config
