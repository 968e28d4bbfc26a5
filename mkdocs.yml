site_name: oilmix
site_description: Column physics for oil in the upper ocean
site_dir: build/site
use_directory_urls: false  # so that the pages also open as local files

# Any warning fails the build.
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the reader's own fonts, so the site loads nothing from elsewhere
  palette:
    primary: blue grey
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

extra_css: [site.css]
hooks: [tools/site_hooks.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            allow_inspection: false  # read the source, and import nothing
            heading_level: 2
            show_root_heading: true
            show_source: false
            show_if_no_docstring: true
            show_signature_annotations: true
            merge_init_into_class: true
            separate_signature: true
            show_attribute_values: false
            show_labels: false
            line_length: 80
            extensions: [tools/site_fields.py]
            filters: public
            docstring_options:
              warnings: false  # the docstrings are prose, and may describe two arguments at once

nav:
  - Start here: index.md
  - Running a spill:
      - spill/first-spill.md
      - spill/oils.md
      - spill/input-files.md
      - spill/input-formats.md
      - spill/columns.md
      - spill/sweeps.md
      - spill/grids.md
      - spill/plumes.md
      - spill/case-reference.md
  - Coupling a host:
      - hosts/coupling.md
      - hosts/c.md
      - hosts/api.md
      - hosts/adapters.md
      - hosts/hycom.md
      - hosts/roms.md
      - hosts/veros.md
      - hosts/opendrift.md
      - hosts/performance.md
      - hosts/reference.md
  - Judging the science:
      - science/physics.md
      - science/kpp.md
      - science/mixing.md
      - science/droplets.md
      - science/slick.md
      - science/weathering.md
      - science/aggregates.md
      - science/validation.md
      - science/openoil.md
      - science/accuracy.md
      - science/cells.md
      - science/les.md
  - Changing oilmix:
      - architecture.md
