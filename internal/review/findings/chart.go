package findings

import (
	"strconv"
	"time"
)

// The charts' measures, in the units of their viewBox.
const (
	baseline   = 100 // the y at which the bars stand; y grows downwards
	tallestBar = 82
	monthWidth = 32
)

// chart draws an SVG bar chart with a bar for each month. value returns nil for a month that has no figure.
// plan is the number of seats in the iSpring plan, which is drawn as a dashed line unless it is 0.
func (p htmlPage) chart(title string, months []Month, value func(Month) *int, plan int) {
	largest := max(plan, 1)
	for _, m := range months {
		if n := value(m); n != nil {
			largest = max(largest, *n)
		}
	}
	heightOf := func(n int) int { return (n*tallestBar + largest - 1) / largest } // rounded up, so that 1 shows
	width := len(months) * monthWidth
	p.printf(`<figure><figcaption>%s</figcaption><svg viewBox="0 0 %d 116" role="img" aria-label="%[1]s">`, title, width)
	p.printf(`<line x2="%d" y1="%d" y2="%[2]d"/>`, width, baseline)
	if plan > 0 {
		p.printf(`<line class="plan" x2="%d" y1="%d" y2="%[2]d"/>`, width, baseline-heightOf(plan))
	}
	for i, m := range months {
		label := "–"
		height := 0
		if n := value(m); n != nil {
			label = strconv.Itoa(*n)
			height = heightOf(*n)
		}
		start, _ := time.Parse(MonthLayout, m.Month)
		p.printf(`<g transform="translate(%d)"><rect x="-11" width="22" y="%d" height="%d"/><text y="%[2]d" dy="-3">%[4]s</text><text y="112">%s</text></g>`,
			i*monthWidth+monthWidth/2, baseline-height, height, label, start.Format("Jan"))
	}
	p.printf(`</svg></figure>`)
}
