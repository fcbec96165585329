function writeVtk(file, V, F, varargin)
    % WRITEVTK  Write a mesh and values for ParaView.
    %   frameop.writeVtk(FILE, V, F, NAME, VALUES, ...) writes a .vtk or .vtu file. Each VALUES has a row for each
    %   vertex or for each element.
    %
    %   See also frameop.readMesh.
    for i = 1:2:numel(varargin)
        varargin{i} = frameop.internal.utf8(varargin{i}, 'the name of an attribute');
    end
    frameop.internal.invoke('writeVtk', [], frameop.internal.fileName(file), V, F, varargin{:});
end
