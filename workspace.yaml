load_from:
  - python_module:
      module_name: climate_orsa.pipelines.definitions
      attribute: defs
      location_name: climate_orsa
