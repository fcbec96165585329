% FRAMEOP  Frame field operators on triangle and tetrahedral meshes.
%
%   Operator     - Eigenfunctions, diffusion, interpolation and distances that follow a field.
%   Field        - A field of crosses or frames.
%   designField  - Design a smooth field.
%   coframeField - The coframe field of a map.
%   readMesh     - Read a mesh file.
%   readField    - Read a field file.
%   writeField   - Write a field file.
%   writeVtk     - Write a mesh and values for ParaView.
%   demo         - Plot a field, eigenfunctions, diffusion and distance.
%   version      - The library's version.
