function [V, F] = readMesh(file)
    % READMESH  Read a mesh file.
    %   [V, F] = frameop.readMesh(FILE) gives n-by-2 or n-by-3 positions, and m-by-3 triangles or m-by-4 tetrahedra
    %   that count from 1. The extension tells the format: .obj, .off, .ply, .stl, .mesh (Medit), .msh (Gmsh),
    %   .node or .ele (TetGen), or .vtk, .vtu or .vtp. Polygons are cut into triangles.
    %
    %   See also frameop.Operator, frameop.writeVtk.
    [V, F] = frameop.internal.invoke('readMesh', [], frameop.internal.fileName(file));
end
