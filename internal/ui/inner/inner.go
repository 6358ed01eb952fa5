// Package inner lets the programs print a value of package client with the code
// that prints the internal value behind it, while client exports no way to it.
package inner

// A Value holds a T. A type that embeds it under an unexported alias gains no
// exported field or method, and can be given to [Of].
type Value[T any] struct{ value T }

// Hold wraps v.
func Hold[T any](v T) Value[T] { return Value[T]{v} }

func (v Value[T]) held() T { return v.value }

// Of returns what v holds.
func Of[T any](v interface{ held() T }) T { return v.held() }
