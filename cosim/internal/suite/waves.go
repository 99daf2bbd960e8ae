package suite

import "context"

func (r *run) drawWaves(context.Context) error { return nil }

func (j *job) draw(context.Context) {}
