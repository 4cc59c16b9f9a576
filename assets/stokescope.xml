<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-stokescope-run">
    <comment>stokescope run</comment>
    <glob pattern="*.stokes"/>
  </mime-type>
  <mime-type type="model/x-gmsh">
    <comment>Gmsh mesh</comment>
    <glob pattern="*.msh"/>
    <magic><match type="string" offset="0" value="$MeshFormat"/></magic>
  </mime-type>
</mime-info>
