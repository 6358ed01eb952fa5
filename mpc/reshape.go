package mpc

// Slice is the lanes from from up to, but not including, to.
func (x Bits) Slice(from, to int) Bits {
	if from%64 == 0 && (to%64 == 0 || to == x.n) && 0 <= from && from <= to && to <= x.n {
		return Bits{to - from, x.words[from/64 : wordsFor(to)]}
	}
	z := NewBuilder(to - from)
	z.AppendSlice(x, from, to)
	return z.Bits()
}

// Concat joins vectors end to end.
func Concat(parts ...Bits) Bits {
	n := 0
	for _, part := range parts {
		n += part.n
	}
	for _, part := range parts {
		if part.n == n {
			return part
		}
	}
	z := NewBuilder(n)
	for _, part := range parts {
		z.Append(part)
	}
	return z.Bits()
}

// Tile repeats the whole vector: abc becomes abcabc.
func (x Bits) Tile(times int) Bits {
	if x.n == 1 {
		return x.Stretch(times)
	}
	z := NewBuilder(x.n * times)
	for range times {
		z.Append(x)
	}
	return z.Bits()
}

// Stretch repeats every lane: abc becomes aabbcc.
func (x Bits) Stretch(times int) Bits {
	if times == 1 {
		return x
	}
	z := NewBuilder(x.n * times)
	z.appendStretched(x, times)
	return z.Bits()
}

func (z *Builder) appendStretched(x Bits, times int) {
	for i := range x.n {
		w := x.words[i/64]
		full := Word{-(w.A >> (i % 64) & 1), -(w.B >> (i % 64) & 1)}
		for left := times; left > 0; left -= 64 {
			z.put(full, min(left, 64))
		}
	}
}

// Transpose reads x as a matrix of the given number of rows, stored row by row,
// and stores it column by column.
func (x Bits) Transpose(rows int) Bits {
	cols := x.n / rows
	starts := make([]int, rows)
	for i := range starts {
		starts[i] = i * cols
	}
	z := NewBuilder(x.n)
	for j := range cols {
		z.AppendLanes(x, j, starts)
	}
	return z.Bits()
}

// XorRows cuts x into rows of cols lanes, and adds them up.
func (x Bits) XorRows(cols int) Bits {
	return x.XorSomeRows(cols, func(int) bool { return true })
}

// XorSomeRows is [Bits.XorRows] of the rows that a public rule picks.
func (x Bits) XorSomeRows(cols int, picked func(row int) bool) Bits {
	z := Zeros(cols)
	for row := range x.n / cols {
		if picked(row) {
			z.absorb(x, row*cols)
		}
	}
	return FromWords(cols, z.words)
}

// absorb adds the lanes of y that start at from, in place and to the end of
// x's last word.
func (x Bits) absorb(y Bits, from int) {
	for i := range x.words {
		w := y.WordAt(from + 64*i)
		x.words[i].A ^= w.A
		x.words[i].B ^= w.B
	}
}
