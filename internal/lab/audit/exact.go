package audit

import (
	"context"
	"fmt"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
)

const smallMarket = "every profile of 2 sellers and 3 buyers with prices up to 3"

func exactPrivacy(ctx context.Context) ([]Claim, error) {
	var claims []Claim
	for _, epsilon := range []ddsm.Nano{ddsm.One / 10, ddsm.One, 10 * ddsm.One} {
		all := exhaust.AllRules(epsilon, exhaust.TopPrice, exhaust.TopPrice)
		all = append(all, exhaust.SiteRules(epsilon, exhaust.TopPrice, exhaust.TopPrice))
		loss, holds, worst := 0.0, true, all[0]
		for _, rules := range all {
			ratio, err := exhaust.WorstRatio(rules)
			if err != nil {
				return nil, err
			}
			if holds = holds && ratio.Within(epsilon); ratio.Loss() > loss {
				loss, worst = ratio.Loss(), rules
			}
		}
		claim := atMost(fmt.Sprintf("The sampler is ε-private at ε = %v", epsilon), "exact worst privacy loss", loss, epsilon.Float(),
			fmt.Sprintf("%s, under %d sets of rules; worst under %s", smallMarket, len(all), exhaust.Name(worst)))
		claim.Holds = holds // decided without floats
		claims = append(claims, claim)
	}
	return claims, ctx.Err()
}

func incentives(ctx context.Context) ([]Claim, error) {
	var claims []Claim
	for _, epsilon := range []ddsm.Nano{ddsm.One / 10, ddsm.One} {
		all, best := exhaust.AllRules(epsilon, exhaust.TopPrice, exhaust.TopPrice), 0.0
		for _, rules := range all {
			gain, err := exhaust.BestGain(rules)
			if err != nil {
				return nil, err
			}
			best = max(best, gain)
		}
		claims = append(claims, atMost(fmt.Sprintf("A misreport gains at most γ at ε = %v", epsilon), "best expected gain in ticks", best, exhaust.Gamma(epsilon),
			fmt.Sprintf("%s, under %d sets of rules", smallMarket, len(all))))

		gain, err := exhaust.BestGain(exhaust.SiteRules(epsilon, exhaust.TopPrice, exhaust.TopPrice))
		if err != nil {
			return nil, err
		}
		claim := fmt.Sprintf("Under per-site: a misreport gains at most its γ at ε = %v", epsilon)
		claims = append(claims, atMost(claim, "best expected gain in ticks", gain, exhaust.SiteGamma(epsilon), smallMarket))
	}
	return claims, ctx.Err()
}
