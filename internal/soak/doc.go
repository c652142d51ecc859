// Package soak tests one promise, under kills and faults: an acknowledged request is never lost, nothing is done
// twice or without approvals from people who may give them, and no account is touched but the one that is named.
// It acts and judges only through the two stand-ins and the audit commands, and may not judge from the database.
//
// A run follows a plan. Each request in it is a story: an action, such as creating an account, and a fate, such as
// being denied. The workspace's people play the stories in Slack, while chaos kills processes and makes both
// services fail. The ledger notes every call that reaches iSpring, and the message index reads what the bot posts.
// The verdict then compares those, and the audit trail, with what each story should have brought about.
//
// Some requests come from a preset that is approved in advance, and some have courses. An advance approval counts only
// for a request that it covers. Each account must have exactly its courses, and no enrolment may ever be sent twice.
//
// The bot runs as the command clockserve, so that the test can make end dates come. flaws_test.go builds that
// command again with bugs planted in it, to show that the verdict finds them.
//
// TestRestore takes a backup under traffic, goes on working, and then restores it: with registrar backup on SQLite, and
// with pg_dump and pg_restore on PostgreSQL. No write for work from before the backup may reach iSpring until an approver
// resumes it, while new requests run. After that nothing may be done twice, and resumed requests keep their end dates.
// On PostgreSQL it takes a minute longer if the dump catches a job as it runs, since that job waits for River to rescue it.
//
// The quick run is part of go test. The full run, on each database, is
//
//	go test ./internal/soak -run 'TestSoak|TestKillInMidCall|TestSlackLeavers' -v -timeout 2h -parallel 1 -full
//
// A seed fixes the requests and the sequence of faults, but not how they interleave.
package soak
