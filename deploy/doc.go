// Package deploy holds the scripts, the systemd unit and the alerts with which the
// programs are packed and run. Its only Go code is their tests: "make test-slow" runs
// those of the packages, and "make test-containers" that of the containers.
package deploy
