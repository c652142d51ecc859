package account

// DeactivatedBy is the number of the request that made the account inactive. It is 0 if the account is active, if
// someone deactivated it outside Registrar, or if iSpring created it inactive for want of a seat.
func (r *Record) DeactivatedBy() int64 {
	if r.Status != Inactive || r.StatusOrigin.Kind != ByRequest {
		return 0
	}
	createdInactive := r.StatusOrigin.Request == r.RolesOrigin.Request
	if createdInactive {
		return 0
	}
	return r.StatusOrigin.Request
}
