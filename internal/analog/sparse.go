package analog

import "math"

type entry struct {
	column int
	value  float64
}

// factors are a sparse square matrix after Gaussian elimination, row by row, with the choice of columns.
type factors struct {
	lower  [][]entry // multiples of earlier rows, which entry.column counts
	upper  [][]entry // without the pivot
	pivots []entry

	work, size []float64
}

// cancelled is the fraction of its terms below which a sum is taken for zero.
const cancelled = 1e-15

// factor eliminates a matrix. It returns the first row that depends on those before, or -1.
func (f *factors) factor(rows [][]entry) int {
	if n := len(rows); len(f.pivots) != n {
		*f = factors{make([][]entry, n), make([][]entry, n), make([]entry, n), make([]float64, n), make([]float64, n)}
	}
	clear(f.work)
	clear(f.size)
	for i, row := range rows {
		for _, e := range row {
			f.work[e.column] += e.value
			f.size[e.column] += math.Abs(e.value)
		}
		f.eliminate(i)
		if !f.gather(i) {
			return i
		}
	}
	return -1
}

func (f *factors) eliminate(i int) {
	f.lower[i] = f.lower[i][:0]
	for k, pivot := range f.pivots[:i] {
		if f.size[pivot.column] == 0 {
			continue
		}
		multiple := f.work[pivot.column] / pivot.value
		f.work[pivot.column], f.size[pivot.column] = 0, 0
		f.lower[i] = append(f.lower[i], entry{k, multiple})
		for _, e := range f.upper[k] {
			term := mul(multiple, e.value)
			f.work[e.column] -= term
			f.size[e.column] += math.Abs(term)
		}
	}
}

// gather takes a row out of work, and reports whether it has a pivot.
func (f *factors) gather(i int) bool {
	row, best := f.upper[i][:0], 0
	for column, size := range f.size {
		if size == 0 {
			continue
		}
		if x := f.work[column]; math.Abs(x) > cancelled*size {
			if row = append(row, entry{column, x}); math.Abs(x) > math.Abs(row[best].value) {
				best = len(row) - 1
			}
		}
		f.work[column], f.size[column] = 0, 0
	}
	if len(row) == 0 {
		return false
	}
	f.pivots[i], row[best] = row[best], row[len(row)-1]
	f.upper[i] = row[:len(row)-1]
	return true
}

// solve finds x for a right side, which it overwrites.
func (f *factors) solve(x, right []float64) {
	for i, row := range f.lower {
		for _, e := range row {
			right[i] -= mul(e.value, right[e.column])
		}
	}
	for i := len(f.upper) - 1; i >= 0; i-- {
		sum := right[i]
		for _, e := range f.upper[i] {
			sum -= mul(e.value, x[e.column])
		}
		x[f.pivots[i].column] = sum / f.pivots[i].value
	}
}

// isPositive reports whether the determinant is.
func (f *factors) isPositive() bool {
	positive, cycles := true, newSets(len(f.pivots))
	for i, pivot := range f.pivots {
		if swapped := cycles.join(i, pivot.column); swapped != (pivot.value < 0) {
			positive = !positive
		}
	}
	return positive
}
