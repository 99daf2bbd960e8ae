package bus

// A Saboteur makes a PCI bus fail on purpose.
type Saboteur interface {
	// Intercept is asked about each transaction as it starts, with the name of its
	// initiator, and again when it reaches a function's BAR or a last responder,
	// with the name of that component. If it returns true, the transaction ends
	// with its response and reaches nobody.
	Intercept(t *Transaction, name string, arrived bool) (Response, bool)

	// Level returns the level that a slot's interrupt pin gets in place of the one that it is given.
	Level(slot, pin int, asserted bool) bool
}

// Sabotage gives the link's bus its one saboteur. It has no effect in a plugin.
func (l *Link) Sabotage(s Saboteur) { l.bus.saboteur = s }

func (b *bus) intercept(t *Transaction, name string, arrived bool) (Response, bool) {
	if b.saboteur == nil || len(t.Data) == 0 {
		return Done, false
	}
	response, hit := b.saboteur.Intercept(t, name, arrived)
	if hit {
		b.interceptions++
	}
	return response, hit
}
