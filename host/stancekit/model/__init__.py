"""What every other part shares: recordings, directions, options, findings, results and the catalogue of measures."""
