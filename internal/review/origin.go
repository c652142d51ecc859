package review

import (
	"context"
	"fmt"
	"strings"

	"github.com/registrar/registrar/internal/account"
	"github.com/registrar/registrar/internal/request"
	"github.com/registrar/registrar/internal/review/findings"
)

// describeOrigin says on whose word an account has its access.
func (s *survey) describeOrigin(ctx context.Context, origin account.Origin) (string, error) {
	switch origin.Kind {
	case account.ByRequest:
		r, err := s.db.RequestNumbered(ctx, origin.Request)
		if err != nil {
			return "", err
		}
		return approvedBy(r), nil
	case account.BeforeRegistrar:
		return "before Registrar", nil
	case account.OutsideRegistrar:
		if origin.At.IsZero() {
			return "outside Registrar", nil
		}
		return "outside Registrar; found on " + findings.Day(origin.At), nil
	}
	return "not known: Registrar's records do not say where all of these roles came from", nil
}

func approvedBy(r *request.Request) string {
	text := fmt.Sprintf("request #%d by %s", r.Number, r.Requester.Name)
	if r.Needed == 0 {
		return text + ", which needed no approval"
	}
	for i, approval := range r.Approvals {
		if i == 0 {
			text += ", approved "
		} else {
			text += " and "
		}
		if approval.Preset != "" {
			text += "in advance by " + approval.By.Name + " with the preset “" + approval.Preset + "”"
		} else {
			text += "by " + approval.By.Name + " on " + findings.Day(approval.At)
		}
		if approval.Self {
			text += " (self-approval)"
		}
	}
	return text
}

// presetsApprovedInAdvance lists the presets whose advance approval has not lapsed.
func (s *survey) presetsApprovedInAdvance(ctx context.Context) ([]findings.Preset, error) {
	all, err := s.db.Presets(ctx)
	if err != nil {
		return nil, err
	}
	var approved []findings.Preset
	for _, p := range all {
		if !p.Advance.Stands(s.now) {
			continue
		}
		var values []string
		for _, fact := range p.Facts() {
			values = append(values, fact.Label+": "+fact.Text)
		}
		approved = append(approved, findings.Preset{
			Name:     p.Name,
			Values:   strings.Join(values, "; "),
			Approved: request.Decision{By: p.Advance.By, At: p.Advance.At},
			Until:    p.Advance.Until(),
		})
	}
	return approved, nil
}
