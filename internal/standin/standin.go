// Package standin lets the plugin SDK reach a part of package bus that users
// must not come to depend on.
package standin

// Plug builds a component on a socket that passes all that the component does to
// a machine in another process. Package bus sets it, and its standin.go gives the
// types of the model, the machine and the result, which cannot be named here.
var Plug func(model any, name string, generics map[string]any, machine any) (any, error)
