# A name is a notebook of notebooks/ or a page of book/. The colophon is written by each build.
format: jb-book
root: index
parts:
  - caption: Introduction
    numbered: 1
    chapters:
      - file: introduction
      - file: primer
  - caption: Literature
    numbered: 1
    chapters:
      - file: mortality-models
      - file: fertility-models
      - file: migration-models
      - file: bayesian-migration
      - file: projection
  - caption: Methodology
    numbered: 1
    chapters:
      - file: methodology
  - caption: Results
    numbered: 1
    chapters:
      - file: data
      - file: mortality
      - file: fertility
      - file: migration
      - file: population
  - caption: Sensitivity
    numbered: 1
    chapters:
      - file: priors
      - file: sensitivity
      - file: scenarios
  - caption: Discussion
    numbered: 1
    chapters:
      - file: discussion
  - caption: Companion papers
    numbered: 1
    chapters:
      - file: stochastic-forecast
      - file: modified-lee-carter
      - file: fuzzy-time-series
      - file: monthly-migration
  - caption: Beyond the thesis
    numbered: 1
    chapters:
      - file: skill
      - file: outlook
      - file: explorer
      - file: performance
  - caption: Conclusion
    numbered: 1
    chapters:
      - file: conclusion
  - caption: Ledger
    chapters:
      - file: ledger
      - file: counterparts
  - caption: Manual
    chapters:
      - file: manual/install
      - file: tutorial
      - file: manual/rerun
      - file: manual/commands
      - file: manual/formats
      - file: manual/downloads
      - file: manual/scenarios
      - file: manual/backtests
      - file: manual/simulations
      - file: manual/saving
      - file: manual/api
      - file: manual/architecture
  - caption: Back matter
    chapters:
      - file: glossary
      - file: references
      - file: colophon
