package market

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func describedParticipants() []Participant {
	place, key := Place{On: Earth, X: -1_500_000_000, Y: 52_250_000_000}, testKey("a")
	return []Participant{
		{ID: "a", Role: Buyer, Place: place, Key: key},
		{ID: "b", Role: Buyer, Place: place, Key: key, Radius: RadiusOf(0)},
		{ID: "c", Role: Buyer, Place: place, Key: key, Radius: RadiusOf(1_500_250), Description: "Mast, north"},
		{ID: "s", Role: Seller, Key: key, Description: "3550–3560 MHz"},
	}
}

func pooledParticipants() []Participant {
	all := describedParticipants()
	all[0].Firm, all[1].Pool, all[2].Pool, all[3].Pool, all[3].Firm = "North Ltd", "Kern County", "Kern County", "Doña Ana", "Owner"
	return all
}

func TestParticipantsKeepTheirStoredForms(t *testing.T) {
	keepStoredForms(t, "testdata/participants-v2", describedParticipants())
	keepStoredForms(t, "testdata/participants-v3", pooledParticipants())
}

func keepStoredForms(t *testing.T, fixture string, want []Participant) {
	var back []Participant

	stored, err := os.ReadFile(fixture + ".cbor")
	require.NoError(t, err)
	written, err := cbor.Marshal(want)
	require.NoError(t, err)
	assert.Equal(t, stored, written)
	require.NoError(t, cbor.Unmarshal(stored, &back))
	assert.Equal(t, want, back)
	assert.Error(t, cbor.Unmarshal(stored, new([]participantV1)), "a program that knows version 1 refuses it")

	stored, err = os.ReadFile(fixture + ".json")
	require.NoError(t, err)
	written, err = json.Marshal(want)
	require.NoError(t, err)
	assert.Equal(t, strings.TrimSpace(string(stored)), string(written))
	assert.Equal(t, want, throughJSON(t, want))
}

func TestAParticipantHasOneForm(t *testing.T) {
	for want, form := range map[string]participantV2{
		"not written in version 1": {Version: 2, ID: "a", Role: Buyer},
		"in version 3":             {Version: 3, ID: "a", Role: Buyer, Description: "mast"},
	} {
		data, err := cbor.Marshal(form)
		require.NoError(t, err)
		assert.ErrorContains(t, cbor.Unmarshal(data, new(Participant)), want)
	}
}

func TestValidateRadiusAndDescription(t *testing.T) {
	for _, p := range describedParticipants() {
		require.NoError(t, p.Validate())
	}
	for want, spoil := range map[string]func(*Participant){
		"needs a place":     func(p *Participant) { p.Place = Place{} },
		"radius must be":    func(p *Participant) { p.Radius = RadiusOf(-1) },
		"from 0 to":         func(p *Participant) { p.Radius = RadiusOf(MaxRadius + 1) },
		"the radius":        func(p *Participant) { p.Radius.Given = false },
		"longer than":       func(p *Participant) { p.Description = strings.Repeat("x", MaxEntryDescriptionBytes+1) },
		"control character": func(p *Participant) { p.Description = "a\x1b[2J" },
	} {
		p := describedParticipants()[2]
		spoil(&p)
		assert.ErrorContains(t, p.Validate(), want)
	}
}
