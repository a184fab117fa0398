site_name: greednet
site_description: Find the groups in a network, how many there are and how they nest
strict: true
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/hooks.py]
watch: [greednet]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # The site asks nothing of the network.
  icon:
    logo: material/graph-outline
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
extra_css: [site.css]
extra:
  generator: false
  polyfills: [assets/iframe-worker.js] # Written by hooks.py; the offline plugin looks for this name.

markdown_extensions:
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 4 }

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/hooks.py:Docstrings]
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: alphabetical
            group_by_category: false
            merge_init_into_class: true
            separate_signature: true
            line_length: 80
            show_bases: false
            show_attribute_values: false
            show_labels: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false

nav:
  - Home: index.md
  - Tutorials:
      - tutorial-annotate.md
      - tutorial-blocks.md
      - tutorial-paper.md
  - Guides:
      - louvain.md
      - inputs.md
      - communities.md
      - features.md
      - block-models.md
      - judging.md
      - gallery.md
      - change.md
      - dask.md
      - other-libraries.md
      - upgrading.md
  - Method:
      - method.md
      - method-detect.md
      - method-fit.md
      - performance.md
      - glossary.md
  - Reference:
      - api.md
      - api-results.md
      - datasets.md
      - command-line.md
      - files.md
      - saved-results.md
      - architecture.md
