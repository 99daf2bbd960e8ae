package config

// PlaceOf returns where the value of a key of the outermost table stands, or else where the table does.
func (f *File) PlaceOf(key string) Place {
	for i, k := range f.root.keys {
		if canonical(k.text) == canonical(key) {
			return f.root.items[i].Place
		}
	}
	return f.root.Place
}
