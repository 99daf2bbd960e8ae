package report

import (
	_ "embed"
	"html/template"
	"io"
	"strings"
)

//go:embed page.html
var pageText string

// WriteHTML writes one page that needs no other file, and has no script.
func (s *Suite) WriteHTML(w io.Writer) error {
	page, err := template.New("page").Funcs(template.FuncMap{"draw": (*Wave).draw, "join": strings.Join, "headline": headline}).Parse(pageText)
	if err != nil {
		return err
	}
	type numbered struct {
		*Result
		Number int
	}
	view := struct {
		*Suite
		All, Bad []numbered
	}{Suite: s}
	for i := range s.Results {
		if view.All = append(view.All, numbered{&s.Results[i], i + 1}); s.Results[i].Verdict.Bad() {
			view.Bad = append(view.Bad, view.All[i])
		}
	}
	return page.Execute(w, view)
}

func headline(message string) string {
	line, _, _ := strings.Cut(message, "\n")
	return line
}
