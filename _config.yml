# `fmm book` runs the notebooks with papermill, and builds them with the pages of book/ in one folder.
title: Fuzzy population forecasting
author: the fmm contributors
copyright: "2026"
only_build_toc_files: true

execute:
  execute_notebooks: "off"

bibtex_bibfiles: [references.bib]

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

html:
  extra_footer: Text and figures under CC BY 4.0, code under the MIT licence.

launch_buttons:
  binderhub_url: ""
  colab_url: ""

sphinx:
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  recursive_update: true
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_default_style: plain
    bibtex_reference_style: author_year
    html_theme_options:
      navbar_persistent: []
    language: en
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false  # it would repeat a shared description for each of its names
    napoleon_use_rtype: false
    nb_code_prompt_hide: Hide code
    nb_code_prompt_show: Show code
    nb_merge_streams: true
    # Types in docstrings are words for the reader, not links.
    nitpick_ignore_regex: [["py:.*", ".*"]]
    smartquotes_action: qe
