package vm

// Drives is the component that has the disk and the CD-ROM drive.
type Drives interface {
	// Sectors returns the size of the disk or of the CD, or 0 if there is none.
	Sectors(cdrom bool) int64

	// Damage makes each read of some sectors fail from now on, as an uncorrectable
	// error. Writes still succeed, and mend nothing.
	Damage(cdrom bool, first, count int64) error
}
