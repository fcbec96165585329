function [faces, tags] = readFaceTags(file, varargin)
    % READFACETAGS  Read the tags of the boundary faces in a mesh file.
    %   [FACES, TAGS] = frameop.readFaceTags(FILE) gives k-by-3 vertices that count from 1, and k tags: the labels of
    %   the triangles in a .mesh, or the physical surfaces of a .msh. Other formats give no faces.
    %   The options MemoryLimit and Progress are as for frameop.Operator.
    %
    %   See also frameop.hexMesh, frameop.readMesh.
    settings = frameop.internal.options(frameop.internal.resources(), varargin);
    [faces, tags] = frameop.internal.invoke('readFaceTags', settings, frameop.internal.fileName(file));
end
