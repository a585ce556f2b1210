# `python run.py docs` builds the manual into site/. It loads nothing from other hosts.
site_name: hmmtts
strict: true
use_directory_urls: false
hooks: [docs/site/hooks.py]
extra_css: [docs/site/style.css]
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
not_in_nav: NOTICE.md
nav:
  - README.md
  - Learn: [docs/first-voice.md, docs/experiment.md, docs/extending.md, docs/theory.md]
  - Speak: [docs/english.md, docs/documents.md, docs/controls.md, docs/servers.md]
  - Make a voice:
      - docs/adaptation.md
      - docs/corpora.md
      - docs/training.md
      - recipes/README.md
      - docs/languages.md
      - docs/hts.md
  - Measure: [docs/evaluation.md, docs/results.md]
  - Look up: [docs/install.md, docs/commands.md, docs/python.md, docs/papers.md, CHANGELOG.md]
  - Work on it: [docs/architecture.md, CONTRIBUTING.md]
