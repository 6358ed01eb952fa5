package client_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"auctioneer/client"
)

// A whole auction, with one program in every role.
func Example() {
	defer startCluster()() // three nodes, and the files named below
	ctx := context.Background()

	cluster, err := client.LoadCluster("cluster.toml")
	check(err)
	c := client.New(cluster, client.Options{})
	defer func() { check(c.Close()) }()

	organiser, err := client.LoadKey("organiser.key", nil)
	check(err)
	listing, err := client.LoadListing("spring.toml", "participants.csv")
	check(err)
	check(c.OpenAuction(ctx, organiser, listing))

	var bidder *client.Bidder
	for _, file := range []string{"owner.key", "north.key"} {
		key, err := client.LoadKey(file, nil)
		check(err)
		bidder = c.Bidder(key, "")
		form, err := bidder.Enter(ctx, "spring")
		check(err)
		delivery, err := form.Submit(ctx, client.Price{Amount: "17.50"})
		check(err)
		fmt.Println(form.Entries[0].Role, form.Entries[0].ID, delivery.Status)
	}

	check(c.CloseAuction(ctx, organiser, "spring"))
	result, err := bidder.Await(ctx, "spring", nil)
	check(err)
	for _, e := range result.Entries {
		fmt.Println(e.ID, "won:", e.Won, "channel:", e.Channel, "pays:", e.Pays)
	}

	// Anyone with the cluster file can check a saved outcome, offline.
	saved, err := json.Marshal(result.Outcome)
	check(err)
	outcome, err := c.Verify(saved)
	check(err)
	fmt.Println("selling price:", outcome.SellingPrice, outcome.Terms.Currency)
	// Output:
	// seller owner counts
	// buyer north counts
	// north won: true channel: owner pays: 17.5
	// selling price: 17.5 EUR
}

func ExampleForm_Submit() {
	defer startAuction()()
	ctx := context.Background()

	cluster, err := client.LoadCluster("cluster.toml")
	check(err)
	c := client.New(cluster, client.Options{})
	defer func() { check(c.Close()) }()
	key, err := client.LoadKey("north.key", nil)
	check(err)
	form, err := c.Bidder(key, "").Enter(ctx, "spring")
	check(err)

	for _, amount := range []string{"40", "12.5"} {
		switch delivery, err := form.Submit(ctx, client.Price{Entry: "north", Amount: amount}); delivery.Status {
		case client.Counts:
			fmt.Println("counts")
		case client.MayCount:
			fmt.Println("may count, so submit or withdraw again:", err)
		case client.CannotCount:
			fmt.Println("cannot count:", err)
		}
	}
	// Output:
	// cannot count: the price cannot be used for "north": a buyer may name from 0.5 to 25.0 EUR
	// counts
}

func ExampleLoadKey() {
	const path = "../internal/files/config/testdata/v2/locked.key" // as from keygen --passphrase

	_, err := client.LoadKey(path, func() (string, error) { return "a guess", nil })
	fmt.Println(errors.Is(err, client.ErrWrongPassphrase))
	_, err = client.LoadKey(path, func() (string, error) { return "mât d'antenne 42", nil })
	fmt.Println(err)
	// Output:
	// true
	// <nil>
}
