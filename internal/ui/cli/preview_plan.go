package cli

import (
	"fmt"
	"io"

	"auctioneer/ddsm"
	"auctioneer/internal/words"
)

// A PlanPreview is the size of a frequency plan.
type PlanPreview struct {
	Sites        int `json:"sites"`
	Rivals       int `json:"pairs_kept_apart"`
	RivalsAcross int `json:"pairs_kept_apart_across_pools"`
	Numbers      int `json:"channel_numbers"`
}

func newPlanPreview(plan *ddsm.SitePlan) *PlanPreview {
	p := &PlanPreview{Sites: len(plan.Sites), Numbers: len(plan.Steps)}
	for site, rivals := range plan.Rivals {
		for _, rival := range rivals {
			if int(rival.Site) < site {
				continue
			}
			p.Rivals++
			if plan.Sites[site].Pool != plan.Sites[rival.Site].Pool {
				p.RivalsAcross++
			}
		}
	}
	return p
}

func (p *PlanPreview) write(w io.Writer) {
	fmt.Fprintf(w, "Sites\t%d, on %s\n", p.Sites, words.Count(p.Numbers, "channel number"))
	fmt.Fprintf(w, "Kept apart\t%s of sites", words.Count(p.Rivals, "pair"))
	if p.RivalsAcross > 0 {
		fmt.Fprintf(w, ", %d of them across a border", p.RivalsAcross)
	}
	fmt.Fprintln(w)
}
