//go:build linux

// Command bench runs each benchmark beside its baseline, on loopback, and prints the ratios.
//
//	go run ./bench [-rounds N] [NAME…]
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"text/tabwriter"
)

// A benchmark takes one round of measurements.
type benchmark struct {
	name string
	run  func(*lab) ([]figure, error)
}

// A figure is one measurement, with the baseline taken right beside it, if it has one.
type figure struct {
	what, against  string
	ours, baseline float64
}

var benchmarks = []benchmark{
	{"registry", registryRound}, {"million", millionRound}, {"connections", connectionsRound},
	{"deliveries", deliveriesRound}, {"idle-subscriptions", idleSubscriptionsRound},
	{"backlog", backlogRound}, {"heavy-backlog", heavyBacklogRound},
}

func main() {
	rounds := flag.Int("rounds", 3, "rounds of each benchmark; the medians are printed")
	flag.Parse()
	log.SetFlags(0)
	if err := run(*rounds, flag.Args()); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(rounds int, names []string) error {
	for _, name := range names {
		if !slices.ContainsFunc(benchmarks, func(b benchmark) bool { return b.name == name }) {
			return fmt.Errorf("there is no benchmark %q", name)
		}
	}
	l, err := newLab()
	if err != nil {
		return err
	}
	defer os.RemoveAll(l.dir)
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	defer w.Flush()
	fmt.Fprintln(w, "WORK\tWAYPOST\tRANGE\tBASELINE\t\tRATIO")
	for _, b := range benchmarks {
		if len(names) > 0 && !slices.Contains(names, b.name) {
			continue
		}
		var results [][]figure
		for round := range rounds {
			log.Printf("%s, round %d", b.name, round+1)
			figures, err := b.run(l)
			l.stopAll()
			if err != nil {
				return fmt.Errorf("%s: %w", b.name, err)
			}
			results = append(results, figures)
		}
		report(w, results)
	}
	return nil
}

func report(w *tabwriter.Writer, rounds [][]figure) {
	for i, f := range rounds[0] {
		sorted := func(of func(figure) float64) (values []float64) {
			for _, round := range rounds {
				values = append(values, of(round[i]))
			}
			slices.Sort(values)
			return values
		}
		ours, median := sorted(func(f figure) float64 { return f.ours }), len(rounds)/2
		fmt.Fprintf(w, "%s\t%.0f\t%.0f to %.0f\t", f.what, ours[median], ours[0], ours[len(ours)-1])
		if f.against == "" {
			fmt.Fprintln(w, "\t\t")
			continue
		}
		fmt.Fprintf(w, "%.0f\t%s\t%.2f\n", sorted(func(f figure) float64 { return f.baseline })[median], f.against,
			sorted(func(f figure) float64 { return f.ours / f.baseline })[median])
	}
}
