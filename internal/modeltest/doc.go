// Package modeltest holds only tests. They play random sequences of requests, decisions, faults and changes by hand
// on three accounts, and after each step a short model checks these promises:
//
//  1. An active account whose end date has passed is being deactivated, or is on an open card for IT.
//  2. So is the active account of someone who has left Slack, unless IT has declined.
//  3. Nobody gained, widened or prolonged access without the approvals that its real role and department need.
//  4. The review credits a request only with access that this request gave.
//  5. Nothing erased has come back.
//  6. An account is enrolled only while active, only as approved and never twice, and a done request has its courses.
//  7. A sync with HR's export asks for nothing that is waiting, or that was denied, while its row is the same.
//
// The model, in model_test.go and promises_test.go, imports nothing from the product.
//
//	go test ./internal/modeltest                                             # the same sequences each time
//	go test ./internal/modeltest -run TestModel -v -timeout 0 -long 20m      # fresh ones
//	go test ./internal/modeltest -run TestPlantedFlaws -v -timeout 0 -flaws  # shows that each check can fail
//
// A failure prints its shortened story, and the -rapid.seed that plays it again.
package modeltest
