function writeHexMesh(file, mesh)
    % WRITEHEXMESH  Write a hex-dominant mesh for a solver.
    %   frameop.writeHexMesh(FILE, MESH) writes the cells, the boundary faces and their tags as .msh (Gmsh 2.2),
    %   .mesh (Medit), .vtu or .vtk. MESH is a struct as frameop.hexMesh gives it.
    %
    %   See also frameop.hexMesh.
    names = frameop.internal.hexArrays();
    if ~isstruct(mesh) || ~isscalar(mesh) || ~all(isfield(mesh, names))
        error('frameop:invalidArgument', 'the mesh must be a struct with the fields that frameop.hexMesh gives it');
    end
    arrays = cellfun(@(name) mesh.(name), names, 'UniformOutput', false);
    frameop.internal.invoke('writeHexMesh', [], frameop.internal.fileName(file), arrays{:});
end
