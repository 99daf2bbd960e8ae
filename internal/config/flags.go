package config

import (
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"
)

const (
	variablePrefix = "RISER_"

	// separator joins the values of a repeated flag. No argument can hold it.
	separator = "\x00"
)

// A flagValue keeps a flag's arguments as text.
type flagValue struct {
	field     field
	arguments []string
}

func (f *flagValue) String() string { return strings.Join(f.arguments, separator) }

func (f *flagValue) Set(argument string) error {
	if !f.field.repeats() {
		f.arguments = nil
	}
	f.arguments = append(f.arguments, argument)
	return nil
}

func (f *flagValue) Type() string {
	if f.field.value.Kind() == reflect.Bool {
		return "bool"
	}
	if choices := f.field.tag.Get("of"); choices != "" && f.field.tag.Get("arg") == "" {
		return strings.ReplaceAll(choices, ",", "|")
	}
	return f.field.tag.Get("arg")
}

// Arguments returns the values that a flag was given.
func Arguments(flag *pflag.Flag) []string { return strings.Split(flag.Value.String(), separator) }

// Declare adds a flag for each setting of a struct that has help.
func Declare(flags *pflag.FlagSet, settings any) {
	for _, f := range fieldsOf(reflect.ValueOf(settings).Elem()) {
		if help := f.tag.Get("help"); help != "" {
			flag := flags.VarPF(&flagValue{field: f}, f.keys[0], f.tag.Get("short"), help)
			if f.value.Kind() == reflect.Bool {
				flag.NoOptDefVal = "true"
			}
		}
	}
}

// Load fills the struct that into points to. A flag overrides a variable, which
// overrides the file. The file may be nil. It may also hold the keys of the
// other structs, which are ignored.
func Load(into any, flags *pflag.FlagSet, file *File, others ...any) error {
	fields := fieldsOf(reflect.ValueOf(into).Elem())
	layers := viper.New()
	if file != nil {
		known := slices.Clone(fields)
		for _, other := range others {
			known = append(known, fieldsOf(reflect.ValueOf(other).Elem())...)
		}
		values, err := match(file.root, known)
		if err != nil {
			return err
		}
		given := map[string]any{}
		for i, f := range fields {
			if values[i] != nil {
				given[f.keys[0]] = values[i]
			}
		}
		if err := layers.MergeConfigMap(given); err != nil {
			return fmt.Errorf("%s: %w", file.Path, err)
		}
	}
	for _, f := range fields {
		n, err := f.layered(layers, flags.Lookup(f.keys[0]))
		if n != nil {
			err = new(decoder).decode(n, f.value, f.tag)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// layered returns the value of a setting from the highest layer that has one, or nil.
func (f field) layered(layers *viper.Viper, flag *pflag.Flag) (*node, error) {
	key, variables := f.keys[0], variablesOf(f.keys)
	if err := layers.BindEnv(append([]string{key}, variables...)...); err != nil {
		return nil, err
	}
	// In a variable, commas separate the items of a list.
	origin, between := variables[max(slices.IndexFunc(variables, func(v string) bool { return os.Getenv(v) != "" }), 0)], ","
	if flag != nil && flag.Changed {
		origin, between = "--"+key, separator
		if err := layers.BindPFlag(key, flag); err != nil {
			return nil, err
		}
	}
	switch value := layers.Get(key).(type) {
	case nil:
		return nil, nil
	case *node:
		return value, nil
	case bool: // viper reads any word that it does not know as false
		return &node{Place: Place{origin: origin}, kind: scalar, text: flag.Value.String()}, nil
	}
	n := &node{Place: Place{origin: origin}, kind: scalar, text: layers.GetString(key)}
	if f.repeats() {
		n.kind = list
		for item := range strings.SplitSeq(n.text, between) {
			n.items = append(n.items, &node{Place: n.Place, kind: scalar, text: item})
		}
	}
	return n, nil
}

func variablesOf(keys []string) []string {
	variables := make([]string, len(keys))
	for i, key := range keys {
		variables[i] = variablePrefix + strings.ToUpper(strings.ReplaceAll(key, "-", "_"))
	}
	return variables
}

// Variables lists the variables that the settings of some structs are read from.
func Variables(settings ...any) []string {
	var variables []string
	for _, s := range settings {
		variables = append(variables, variablesOf(keysOf(fieldsOf(reflect.ValueOf(s).Elem())))...)
	}
	return variables
}
