package request

// Section is the part of a list in which a request belongs. The values are stored, and give the order.
type Section int

// The sections, from the most urgent.
const (
	SectionPending  Section = 1
	SectionFailed   Section = 2
	SectionApproved Section = 3
	SectionEnding   Section = 4
	SectionClosed   Section = 9
)

// Section says where r belongs.
func (r *Request) Section() Section {
	switch {
	case r.State == Pending:
		return SectionPending
	case r.Retriable():
		return SectionFailed
	case r.State.InProgress() || r.State == Stopping:
		return SectionApproved
	case r.EndDates.OnRecord() > 0:
		return SectionEnding
	}
	return SectionClosed
}
