package acpi

// A Table is one of those in an image that [Tables] made for base 0.
type Table struct {
	Start, Size int
	Checksum    int   // where in the image its checksum is, or 0
	Pointers    []int // where the 32-bit addresses of other tables are
}

// List finds the tables in such an image, for firmware that moves it. The first is the root pointer.
func List(image []byte) []Table {
	tables := []Table{{Size: pointerSize, Checksum: 8, Pointers: []int{16}}}
	for i := 0; i < len(tables); i++ {
		for _, pointer := range tables[i].Pointers {
			start := int(little.Uint32(image[pointer:]))
			t := Table{Start: start, Size: int(little.Uint32(image[start+4:])), Checksum: start + 9}
			switch string(image[start : start+4]) {
			case "RSDT":
				for at := headerSize; at < t.Size; at += 4 {
					t.Pointers = append(t.Pointers, start+at)
				}
			case "FACP":
				t.Pointers = []int{start + headerSize, start + headerSize + 4}
			case "FACS":
				t.Checksum = 0
			}
			tables = append(tables, t)
		}
	}
	return tables
}
