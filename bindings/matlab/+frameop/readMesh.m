function [V, F] = readMesh(file, varargin)
    % READMESH  Read a mesh file.
    %   [V, F] = frameop.readMesh(FILE) gives n-by-2 or n-by-3 positions, and m-by-3 triangles or m-by-4 tetrahedra
    %   that count from 1. The extension tells the format: .obj, .off, .ply, .stl, .mesh (Medit), .msh (Gmsh),
    %   .node or .ele (TetGen), or .vtk, .vtu or .vtp. Polygons are cut into triangles.
    %   The options MemoryLimit and Progress are as for frameop.Operator.
    %
    %   See also frameop.Operator, frameop.writeVtk.
    settings = frameop.internal.options(frameop.internal.resources(), varargin);
    [V, F] = frameop.internal.invoke('readMesh', settings, frameop.internal.fileName(file));
end
