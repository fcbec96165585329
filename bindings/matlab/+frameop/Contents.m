% FRAMEOP  Frame field operators on triangle and tetrahedral meshes.
%
%   Operator     - Eigenfunctions, diffusion, interpolation, loads and distances that follow a field.
%   Field        - A field of crosses or frames.
%   designField  - Design a smooth field.
%   coframeField - The coframe field of a map.
%   pattern      - An even grid or stripes that follow a field.
%   quadMesh     - A mesh of quads that follow a field.
%   hexMesh      - A mesh that is mostly hexahedra, which follow a field.
%   refine       - Cut elements until their edges are short enough.
%   Refinement   - The same, and carry values and fields over.
%   Transfer     - Carry values and fields from a mesh to any points.
%   readMesh     - Read a mesh file.
%   writeMesh    - Write triangles or quads.
%   readFaceTags - Read the tags of the boundary faces in a mesh file.
%   writeHexMesh - Write a hex-dominant mesh for a solver.
%   readField    - Read a field file.
%   writeField   - Write a field file.
%   writeVtk     - Write a mesh and values for ParaView.
%   takeWarnings - The latest warnings, with their kinds.
%   demo         - Plot a field, eigenfunctions, diffusion and distance.
%   version      - The library's version.
