package request

// Section is the part of a list in which a request belongs. The values are stored, and give the order.
type Section int

// The sections, from the most urgent.
const (
	SectionPending  Section = 1 // waits for approval
	SectionFailed   Section = 2 // waits for Retry or Cancel
	SectionApproved Section = 3 // is running, or waits for its date
	SectionEnding   Section = 4 // is over, but an end date that it set still stands
	SectionClosed   Section = 9 // needs nothing more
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
