package ddsm

// single draws one price, which sellers get and groups pay.
type single struct {
	priceList
	oneDraw
	byGroups
}

func (single) check(r Rules) error {
	if err := r.checkList(); err != nil {
		return err
	}
	if r.Utility == Welfare {
		return &RuleError{"utility",
			`"welfare" scores price pairs, and mechanism = "single" scores by trades: remove one of the two`}
	}
	return nil
}

func (single) layOut(p *Plan) error {
	p.setTopPrices(p.Size().LargestGroup)
	p.listPrices()
	p.reservePriorities()
	p.Draws = []Draw{p.newListDraw(p.rate(p.Epsilon.rat()), p.MostTrades())}
	return nil
}

func (s single) draw(m *market, by sampler) Prices { return m.pickListed(by, s.scores(m)) }

func (s single) law(m *market) []float64 { return softmax(s.scores(m), m.rate(m.Epsilon.rat())) }

// scores is K(p, p) for every listed price.
func (single) scores(m *market) []int {
	scores := make([]int, len(m.List))
	for i, price := range m.List {
		scores[i] = m.trades(Prices{price, price})
	}
	return scores
}
