package ddsm

// WelfareBounds are the bounds of CheckShares on the plan's gates and ladders.
func (p *Plan) WelfareBounds() (gates, steps uint64) {
	return p.welfareGates(p.Size()), p.mostSteps(uint64(p.MostTrades()) * p.TopGroup)
}

// SiteScores is the score of every listed price under PerSite.
func (p *Plan) SiteScores(bids Bids) []int { return perSite{}.scores(&market{Plan: p, bids: bids}) }
