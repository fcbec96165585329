function writeMesh(file, V, F)
    % WRITEMESH  Write triangles or quads.
    %   frameop.writeMesh(FILE, V, F) writes an .obj, .ply or .off file. F is m-by-3 or m-by-4, and counts from 1.
    %   For tetrahedra, use frameop.writeVtk.
    %
    %   See also frameop.quadMesh, frameop.readMesh.
    frameop.internal.invoke('writeMesh', [], frameop.internal.fileName(file), V, F);
end
