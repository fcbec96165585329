function names = hexArrays()
    % The arrays of a hex-dominant mesh, in the order in which the gateway gives and takes them.
    names = {'vertices', 'hexahedra', 'prisms', 'pyramids', 'tetrahedra', 'scaledJacobians', 'boundaryTriangles', ...
             'boundaryQuads', 'triangleSources', 'quadSources', 'triangleTags', 'quadTags'};
end
