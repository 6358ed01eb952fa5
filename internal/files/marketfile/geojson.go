package marketfile

import (
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/paulmach/orb"

	"auctioneer/internal/market"
)

// ErrNotOnEarth is the error of [WriteGeoJSON] for places on a plane.
var ErrNotOnEarth = errors.New("GeoJSON needs latitudes and longitudes, and this auction's places are x and y on a map that it does not name")

type featureCollection struct {
	Features []pointFeature `json:"features"`
	Name     string         `json:"name"`
	Type     string         `json:"type"`
}

type pointFeature struct {
	Type       string          `json:"type"`
	Geometry   *pointGeometry  `json:"geometry"`
	Properties entryProperties `json:"properties"`
}

type pointGeometry struct {
	Type        string    `json:"type"`
	Coordinates orb.Point `json:"coordinates"`
}

// entryProperties has every key for every entry, so that a GIS finds the same
// fields throughout. What does not apply, or is not known, is null.
type entryProperties struct {
	ID                 string       `json:"id"`
	Role               market.Role  `json:"role"`
	Description        *string      `json:"description"`
	Pool               *string      `json:"pool"`
	Firm               *string      `json:"firm"`
	Radius             *json.Number `json:"radius"` // metres
	Group              *int         `json:"group"`  // from 1, in the outcome's order within its pool
	Won                *bool        `json:"won"`
	Channel            *string      `json:"channel"` // the id of its seller
	ChannelDescription *string      `json:"channel_description"`
}

// WriteGeoJSON writes an outcome as a FeatureCollection (RFC 7946) with one
// feature for each entry of its roster, which is in id order. An entry without a
// place, as a seller is, has no geometry. If o's trades are nil, who won is not known.
// It writes nothing if it returns [ErrNotOnEarth].
func WriteGeoJSON(w io.Writer, o market.Outcome, roster []market.Participant) error {
	if slices.ContainsFunc(roster, func(p market.Participant) bool { return p.Place.On == market.Plane }) {
		return ErrNotOnEarth
	}
	collection := featureCollection{Type: "FeatureCollection", Name: o.Auction}
	collection.Features = make([]pointFeature, len(roster))
	byID := make(map[string]*entryProperties, len(roster))
	for i, p := range roster {
		collection.Features[i] = entryFeature(p, o.ByPool()[0].Trades != nil)
		byID[p.ID] = &collection.Features[i].Properties
	}
	for _, pool := range o.ByPool() {
		markResults(byID, pool, roster)
	}
	return json.NewEncoder(w).Encode(collection)
}

func markResults(byID map[string]*entryProperties, pool market.PoolOutcome, roster []market.Participant) {
	for g, group := range pool.Groups {
		for _, id := range group {
			if e := byID[id]; e != nil {
				e.Group = new(g + 1)
			}
		}
	}
	for _, trade := range pool.Trades {
		seller, _ := market.Find(roster, trade.Seller)
		for _, id := range append([]string{trade.Seller}, trade.Buyers...) {
			if e := byID[id]; e != nil {
				e.Won, e.Channel, e.ChannelDescription = new(true), new(trade.Seller), orNull(pool.ChannelDescription(seller))
			}
		}
	}
}

func orNull(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}

func entryFeature(p market.Participant, tradesKnown bool) pointFeature {
	f := pointFeature{Type: "Feature", Properties: entryProperties{
		ID: p.ID, Role: p.Role, Description: orNull(p.Description), Pool: orNull(p.Pool), Firm: orNull(p.Firm),
	}}
	if p.Place.On == market.Earth {
		f.Geometry = &pointGeometry{Type: "Point", Coordinates: pointOf(p.Place)}
	}
	if p.Radius.Given {
		f.Properties.Radius = new(json.Number(p.Radius.String()))
	}
	if tradesKnown {
		f.Properties.Won = new(false)
	}
	return f
}
