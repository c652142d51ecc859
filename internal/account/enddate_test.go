package account_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/registrar/registrar/internal/account"
)

func endDate(request int64, day int) account.EndDate {
	return account.EndDate{Day: march(day - 1).Format(time.DateOnly), At: march(day), Request: request}
}

func ending(dates ...account.EndDate) *account.Record {
	record := created(active(whole(learner)))
	for _, date := range dates {
		record.AddEndDate(date)
	}
	return record
}

func requestsOf(dates []account.EndDate) (numbers []int64) {
	for _, date := range dates {
		numbers = append(numbers, date.Request)
	}
	return numbers
}

func TestTheEarliestEndDateCounts(t *testing.T) {
	record := ending(endDate(1, 20), endDate(2, 10), endDate(3, 30))
	assert.Equal(t, march(10), record.DueAt())
	_, hasCome := record.NextDeactivation(march(10).Add(-time.Second))
	assert.False(t, hasCome)
	for _, now := range []time.Time{march(10), march(25)} {
		date, _ := record.NextDeactivation(now)
		assert.Equal(t, endDate(2, 10), date)
	}

	record.AddEndDate(endDate(2, 25))
	assert.Equal(t, []int64{1, 2, 3}, requestsOf(record.EndDates), "a request has one date")
}

func TestARequestReplacesOnlyTheDatesThatItsCardShowed(t *testing.T) {
	record := ending(endDate(1, 10))
	shown := record.ShownEndDates()
	record.AddEndDate(endDate(2, 15))
	record.AddEndDate(endDate(3, 30))
	assert.Equal(t, []int64{1}, requestsOf(record.ReplaceEndDates(shown)))
	assert.Equal(t, []int64{2, 3}, requestsOf(record.EndDates))
	assert.Empty(t, record.ReplaceEndDates(shown))
}

func TestADateIsSpentOnceTheAccountIsSeenInactiveAfterIt(t *testing.T) {
	for name, c := range map[string]struct {
		seenInactive time.Time
		unverified   bool
		spent        bool
	}{
		"never seen inactive":    {time.Time{}, false, false},
		"inactive before it":     {march(9), false, false},
		"inactive as it came":    {march(10), false, true},
		"inactive after it":      {march(11), false, true},
		"perhaps someone else's": {march(11), true, false},
	} {
		date := endDate(1, 10)
		date.Unverified = c.unverified
		record := ending(date)
		record.StartDeactivation(7, 1, march(10))
		record.SeenInactiveAt = c.seenInactive
		assert.Equal(t, c.spent, !record.DueAt().IsZero(), name)
		assert.Equal(t, c.spent, len(record.SpendEndDates()) == 1, name)
		assert.Equal(t, !c.spent, record.AwaitsDeactivation(7), name)
	}
}

func TestADateOutlivesChangesByHand(t *testing.T) {
	record := ending(endDate(1, 20))
	record.Read(inactive(whole(learner)), account.OutsideRegistrar, march(5))
	assert.Empty(t, record.SpendEndDates())
	record.Read(account.Access{Status: account.Active, DepartmentID: "depot", Roles: whole(admin)}, account.OutsideRegistrar, march(6))
	record.Vanish()
	assert.Equal(t, march(20), record.DueAt())
}

func TestOneDeactivationServesTheDatesThatHaveComeAndAreAlike(t *testing.T) {
	unverified := endDate(3, 12)
	unverified.Unverified = true
	leftToIT := endDate(4, 13)
	leftToIT.LeftToIT = true
	record := ending(endDate(1, 10), endDate(2, 11), unverified, leftToIT, endDate(5, 30))
	now := march(15)
	assert.Equal(t, []int64{1, 2}, requestsOf(record.StartDeactivation(7, 1, now)))
	assert.Equal(t, []int64{3}, requestsOf(record.StartDeactivation(8, 1, now)))
	assert.Equal(t, []int64{4}, requestsOf(record.StartDeactivation(9, 1, now)))
	assert.Empty(t, record.StartDeactivation(10, 1, now))
	assert.Equal(t, march(30), record.DueAt())
}

func TestAWarningIsGivenOnceAndOnlyWhileItHelps(t *testing.T) {
	for name, c := range map[string]struct {
		status   account.Status
		now      time.Time
		warnings int
		due      time.Time
	}{
		"too early":           {account.Active, march(6), 0, march(7)},
		"in time":             {account.Active, march(7), 1, march(10)},
		"the date has come":   {account.Active, march(10), 0, march(10)},
		"an inactive account": {account.Inactive, march(7), 0, march(10)},
	} {
		date := endDate(1, 10)
		date.WarnAt = march(7)
		record := ending(date)
		record.Status = c.status
		assert.Len(t, record.TakeWarnings(c.now), c.warnings, name)
		assert.Empty(t, record.TakeWarnings(c.now), name)
		assert.Equal(t, c.due, record.DueAt(), name)
	}
}

func TestOnlyADateThatIsAheadCanBeBroughtForward(t *testing.T) {
	record := ending(endDate(1, 10), endDate(2, 20))
	assert.False(t, record.BringForward(3, "2027-03-05", march(5)), "no such date")
	assert.False(t, record.BringForward(1, "2027-03-11", march(11)), "it has come")
	assert.True(t, record.BringForward(2, "2027-03-05", march(5)))
	assert.Equal(t, []int64{2, 1}, requestsOf(record.EndDates))
	assert.Equal(t, march(5), record.DueAt())
}

func TestADateIsNotSpentByASightingFromBeforeItWasAdded(t *testing.T) {
	record := &account.Record{SeenInactiveAt: march(12)}
	record.AddEndDate(endDate(1, 10))
	require.Len(t, record.StartDeactivation(2, 1, march(14)), 1)
	assert.Empty(t, record.SpendEndDates(), "the account may have been reactivated since")
}
