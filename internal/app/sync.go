package app

import (
	"context"

	"github.com/registrar/registrar/internal/directory"
	"github.com/registrar/registrar/internal/ispring"
	"github.com/registrar/registrar/internal/notify"
	"github.com/registrar/registrar/internal/route"
	"github.com/registrar/registrar/internal/settings"
	"github.com/registrar/registrar/internal/store"
	"github.com/registrar/registrar/internal/workflow"
)

// SyncWorkflow returns as much of a workflow as a sync from the command line takes, with iSpring's lists read. It never
// calls Slack: the messages that it queues are sent by the bot. Reading iSpring writes nothing to db, which may be nil.
func SyncWorkflow(ctx context.Context, db *store.Store, s *settings.Settings, o Options) (*workflow.Workflow, error) {
	lms, err := ispring.New(s.ISpring)
	if err != nil {
		return nil, err
	}
	if err := lms.Authenticate(ctx); err != nil {
		return nil, err
	}
	flow := &workflow.Workflow{
		Store:     db,
		LMS:       lms,
		Announcer: notify.Announcer{Log: o.Log},
		Policy:    s.Policy,
		Routes:    &route.Table{Routes: s.Routes, ApprovalChannel: s.ApprovalChannel},
		Now:       o.Now,
		Log:       o.Log,
	}
	if db == nil {
		flow.Directory = directory.New(directoryOptions(lms, s, o))
	} else {
		flow.Directory, _, err = openDirectory(ctx, db, directoryOptions(lms, s, o))
	}
	if err != nil {
		return nil, err
	}
	flow.Directory.Relist(ctx)
	return flow, nil
}
